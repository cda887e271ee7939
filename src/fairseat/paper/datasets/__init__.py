"""Where problems come from: users' tables, Yelp, InstEval, synthetic data and prediction."""
