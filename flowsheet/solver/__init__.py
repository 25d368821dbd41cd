"""The sequential-modular solver: order of calculation, convergence of loops and specifications, and the audit."""
