"""The look and the panels that the paper's figures and `fairseat compare` share."""
