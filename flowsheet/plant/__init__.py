"""What users build and get back: `Flowsheet` and `Result`, with the finding, loading and describing of plants."""
