"""Sources, mixers, splitters, storage and haulage."""
