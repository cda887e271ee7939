"""The sign-up lotteries of the convention Ropecon, from the dumps of its system Konsti."""
