"""Reading fuel analyses from laboratory reports. In the order in which a file passes through them:

- `reader` has `read_fuels`, which runs the other steps and names the samples.
- `row_layout` and `column_layout` find each sample's cells, as the `Record` objects of `records`.
- `labels` parses a heading into its quantity, basis and unit. `vocabulary` has the words that it shares with the
  reader of measured runs.
- `values` converts the cells to mass % and J/kg.
- `bases` infers any basis that is not stated, converts to the dry basis and builds the `Fuel`.

A "part" is one quantity of an analysis, such as "C", "ash" or "hhv", and a "figure" is one value of a part. The bases
are "ar" (as received), "ad" (air-dried), "dry" and "daf" (dry and ash-free).
"""
