"""No source file imports itself by way of others. import-linter checks the folders; this checks the files."""

import grimp
import networkx as nx


def test_there_is_no_circle_of_imports():
    # Imports inside functions and under TYPE_CHECKING count too.
    found = grimp.build_graph("flowsheet", "units", "flowsheets", cache_dir=None)
    imports = nx.DiGraph({module: found.find_modules_directly_imported_by(module) for module in found.modules})
    assert imports.has_edge("flowsheet.plant.result", "flowsheet.report.formats.saving")
    assert [sorted(group) for group in nx.strongly_connected_components(imports) if len(group) > 1] == []
