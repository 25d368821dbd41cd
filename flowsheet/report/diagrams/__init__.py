"""The process diagram and the Sankey diagram of a plant.

For the process diagram, `process` chooses the blocks and lines, `routing` places them and `diagram` draws them. For the
Sankey diagram, `energy_flows` chooses the nodes and flows, and `sankey` places and draws them. Both use `layers` for
columns and vertical order, `heights` for exact vertical positions, and `canvas` for output.
"""
