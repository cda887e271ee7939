"""The first stage: the files behind a path, unpacked and decoded."""
