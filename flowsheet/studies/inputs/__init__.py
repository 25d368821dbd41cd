"""What a study is given: plants, lists of cases and distributions, and the checks on them."""
