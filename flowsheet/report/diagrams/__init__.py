"""The process diagram, the Sankey diagram and the charts of a report."""
