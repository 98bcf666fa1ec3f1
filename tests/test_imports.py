from graphlib import TopologicalSorter

import grimp

# Each of these closes a cycle. Take it out of the code, and then out of this list.
KNOWN = {
    ("workbench.review.deployment", "workbench.review.file_calls"),
    ("workbench.gui.catalogue.session", "workbench.gui.catalogue.tab"),
    ("workbench.gui.review.actions", "workbench.gui.review.panel"),
}


def test_no_modules_import_each_other_even_inside_functions():
    graph = grimp.build_graph("workbench", exclude_type_checking_imports=True, cache_dir=None)
    imports = {
        module: {
            o for o in graph.find_modules_directly_imported_by(module) if (module, o) not in KNOWN
        }
        for module in graph.modules
    }
    assert len(imports) > 100
    TopologicalSorter(imports).prepare()  # raises CycleError, which lists the modules
