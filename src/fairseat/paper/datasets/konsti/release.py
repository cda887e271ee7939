"""Which of Konsti's files are used, and where they are. Nothing slow is imported."""

from pathlib import Path

GITHUB = "github"
REPOSITORY = "https://github.com/con2/konsti"
COMMIT = "d4736aff119d46b15a23e91aa8b3410afda72706"
GITHUB_FILES = f"https://raw.githubusercontent.com/con2/konsti/{COMMIT}"
FOLDER = Path("server/src/features/statistics/datafiles/ropecon")  # with a folder for each year
FILES = ("results.json", "users.json", "program-items.json")
BY_HAND = f"You can also clone {REPOSITORY}, and run again with --config konsti_source=PATH"

# The SHA-256 of each year's FILES at that commit. 2020 has no dump, and 2021 had no lottery.
SHA256 = {
    "2017": (
        "dc8a0f4ac83f3b0b4e9bce3cfd3214f4b35c83658ba760d10882e3f8a12a6871",
        "efa90042b0e1fa6f2bbc90f816f2650d7d8028febe3378a1d8c14a4b5bacc3ea",
        "a7b58eb9e52e4cf77d4dc18eee9c90149c6be554cca9d6f2b04dbd76cee721fb",
    ),
    "2018": (
        "f9bbffd82ea4df95e8e275e35b4bf3a6f01206fde86ef61169efba3393a6a2d1",
        "5e4f84bbce72f79d2f71e69af81c0f51d3299b965dcbb6b1aa9a6a4598433b31",
        "e1d5c55f60f8672419c080db41bf45ebac773395ab5f87925153d1fef29f67af",
    ),
    "2019": (
        "4597cefef4e71f4bf67117ed4ad6643de6de63e33a772a80bd62e101c27b0b3d",
        "61964772cadfaa4735453f8de9e2241d84163cee2f531ae6dee0ec0cd307ccce",
        "f013333860a6c4cbff0849bec6091fe92c1382c420f172faa0af42b7aec0b18b",
    ),
    "2022": (
        "92c7e5dd2a9de5232960549a876d58a64a6a0dbbc985a44261f0c281531189f7",
        "dc8b6cff2c5b260348cd5a281db14456e3f3871ca2d921d72dff0ea2bdbdc8af",
        "535214e5af63dec3bad6e8a9b4003087e6beedb28dc6d72bf1e218891304ac85",
    ),
    "2023": (
        "8b4d80d1a0894db4caf5b75fc129249e4a1af7be684edf764e6aec2bd87cd0d4",
        "caeb77086596e8e598009bbbc5213cad3ffe452df6af9606295ce3785313f88a",
        "152b45e99f821d96734da65c445eba199e4c8a53550687d86032a0af4a3f9368",
    ),
    "2024": (
        "5c6dca25c07224c825c19c493124e350f91e828b8bddcf8f348413e60aa2d148",
        "14b6c81b96cd62e4501c61716f3d8a56fcbd6122fadf914d62e1a47c9f29068c",
        "fc50ca0370813a97d799067e5a17e758f0634dd83dca13dc8fd2a0084174facb",
    ),
    "2025": (
        "5920755b1ea357c7a12328b5b342c49d568d2f38c4b16178a91fb1b479116832",
        "db33466176d71241b975ab8a02a610e942e86bcb9a5c753e3900b0e9fc67677e",
        "d3cd9f0e9277105c2829f2cc880f8d16b84beb9451b77f1528ba4d6b2a241cb3",
    ),
}
ALL_YEARS = "ropecon"  # what the tables call the years taken together
HISTORIES = {f"{ALL_YEARS}-{year}": year for year in SHA256}


def years_in(copy: Path) -> dict[str, Path]:
    """Each year's folder in a copy of the repository, or of any folder on the way to the years."""
    for start in range(len(FOLDER.parts) + 1):
        folders = {year: copy.joinpath(*FOLDER.parts[start:], year) for year in SHA256}
        if found := {year: folder for year, folder in folders.items() if folder.is_dir()}:
            return found
    return {}
