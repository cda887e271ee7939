"""What is known about Yelp's releases."""

TERMS = "Yelp's terms allow academic use and forbid redistribution: https://www.yelp.com/dataset"
KAGGLE_HANDLE = "yelp-dataset/yelp-dataset/versions/9"
KAGGLE_PAGE = f"https://www.kaggle.com/datasets/{KAGGLE_HANDLE}"
PAPER_RELEASE = "2019, the paper's"
PAPER_BUSINESSES, PAPER_REVIEWS = 192_609, 6_685_900
WHICH_RELEASE = (
    "Phoenix and Toronto are in the paper's 2019 release, and not in those from 2021 on: "
    f"set yelp_source=kaggle, or download {KAGGLE_PAGE}"
)
BY_HAND = (
    f"Download it by hand instead: open {KAGGLE_PAGE} (said to be the paper's) or "
    "https://www.yelp.com/dataset (today's) in a browser, accept the terms, save the archive, and "
    "run again with --config yelp_source=PATH"
)

# As the OmniRec project records them. They name a release; another checksum is no error.
BY_SHA256 = {
    "ed66da89ebf6141f678632cadb694308581b7d32cd8b9e9dda03520dc25d80a7": "Kaggle's version 9",
    "7196433b8a43dd1cbbc3054c5ee85447a56d5fdee8652f8dc7aa5aad579ad7cd": "2022",
}

# The paper's counts after its filter. It prints Toronto's reviews as "1,190,64".
PAPER_COUNTS = {
    "yelp-phoenix": {"paper_ratings": 194_188, "paper_users": 11_252, "paper_services": 3_774},
    "yelp-toronto": {"paper_ratings": 119_064, "paper_users": 8_867, "paper_services": 3_505},
}
