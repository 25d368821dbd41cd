"""Reading and checking what a study is given, before its cases are solved.

`plants` reads, labels and builds the plants. `case_lists` reads a sweep's cases from mappings, a data frame or a file.
`distributions` reads the uncertain inputs of Monte Carlo. `checks` checks paths, values and targets against the plants.
"""
