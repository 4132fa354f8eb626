"""What in a collection of unlabelled messages deserves a person's look.

Each message gives an `observation`. The `tally` counts its words and changes, and the `sample` keeps its words.
Then `proposals` weighs what each odd word may stand for, by its spelling (`shortening`) and its `neighbours`, and
`rows` puts proposals and changes in order. Start reading at `rows`.
"""
