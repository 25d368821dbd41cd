import sys
from collections import Counter
from functools import cache
from importlib import import_module
from itertools import combinations, pairwise
from math import dist
from statistics import fmean
from xml.etree import ElementTree

import pytest

from flowsheet import Flowsheet, FlowsheetError
from flowsheet.plant.flowsheet import definition_of
from flowsheet.plant.result import solved_plant
from flowsheet.quantities import displayed_in
from flowsheet.report.diagrams.canvas import text_width
from flowsheet.report.diagrams.diagram import diagram_png, diagram_sheets, diagram_svg
from flowsheet.report.diagrams.energy_flows import OUTSIDE, energy_flows
from flowsheet.report.diagrams.process import UnsolvedPlant, bands_of
from flowsheet.report.diagrams.sankey import sankey_svg
from units import GasSource, Heater, Mixer, Splitter

SVG = "{http://www.w3.org/2000/svg}"
PLANTS = ["gas_engine", "gas_producer", "igcc", "mill_chp", "pyrolysis_network", "screening", "steam_plant"]
HOSTILE = '<b>&amp;"it\'s"</b> \\N {a|b} $x^$ ]]></svg><script>\x00 Котёл'


@cache
def result_of(name):
    return import_module(f"flowsheets.{name}").build().solve()


def solved(name):
    return solved_plant(result_of(name))


def unsolved(plant):
    return UnsolvedPlant(plant.name, definition_of(plant).network())


@cache
def drawn(draw, name):
    return ElementTree.fromstring(draw(solved(name)))


def parsed(svg):
    return ElementTree.fromstring(svg)


def texts(root):
    return [one.text for one in root.iter(f"{SVG}text")]


def with_role(root, role):
    return [one for one in root if role in one.get("class", "").split()]


def points(shape):
    return [tuple(map(float, pair.split(","))) for pair in shape.get("points").split()]


def extent(text):
    size, x, y = (float(text.get(name)) for name in ("font-size", "x", "y"))
    width = text_width([text.text], size, bold="font-weight" in text.attrib)
    left = x - width * {"start": 0, "middle": 0.5, "end": 1}[text.get("text-anchor")]
    return left, y - 0.72 * size, left + width, y + 0.15 * size


def overlap(one, other):
    return one[0] < other[2] and other[0] < one[2] and one[1] < other[3] and other[1] < one[3]


def loop(name="loop", heater="heater"):
    plant = Flowsheet(name)
    plant.add("feed", GasSource(composition="nitrogen", flow="1 kg/s"))
    plant.add("mixer", Mixer())
    plant.add(heater, Heater(T="125 degC"))
    plant.add("split", Splitter(fraction=0.5))
    plant.chain("feed", "mixer", heater, "split")
    plant.connect("split.branch", "mixer.inlet")
    return plant


@pytest.mark.parametrize("draw", [diagram_svg, sankey_svg])
@pytest.mark.parametrize("name", PLANTS)
def test_a_drawing_stands_alone_and_its_labels_are_legible(draw, name):
    root = drawn(draw, name)
    left, top, width, height = map(float, root.get("viewBox").split())
    assert {one.tag.removeprefix(SVG) for one in root.iter()} <= {"svg", "rect", "polyline", "polygon", "text", "title"}
    assert not any("id" in one.attrib for one in root.iter())
    assert width < 1400
    labels = {one: extent(one) for one in root.iter(f"{SVG}text")}
    assert all(left < a < c < left + width and top < b < d < top + height for a, b, c, d in labels.values())
    assert not [(one.text, other.text) for one, other in combinations(labels, 2) if overlap(labels[one], labels[other])]


@pytest.mark.parametrize("name", PLANTS)
def test_lines_are_square_and_run_through_no_text_or_unit(name):
    root = drawn(diagram_svg, name)
    obstacles = [extent(one) for one in root.iter(f"{SVG}text")]
    obstacles += [(*points(one)[0], *points(one)[2]) for one in with_role(root, "unit")]
    for stream in with_role(root, "stream"):
        for (x0, y0), (x1, y1) in pairwise(points(stream)):
            assert x0 == x1 or y0 == y1
            piece = (min(x0, x1), min(y0, y1), max(x0, x1), max(y0, y1))
            assert not any(overlap(piece, one) for one in obstacles), stream[0].text


@pytest.mark.parametrize("name", PLANTS)
def test_every_stream_that_flows_is_drawn_and_flags_come_in_pairs(name):
    streams = result_of(name).to_dict()["streams"]
    amounts = {path: abs(one.get("mass_flow", one["energy_flow"])) for path, one in streams.items()}
    shown = {one[0].text for one in with_role(drawn(diagram_svg, name), "stream")}
    assert shown >= {path for path, amount in amounts.items() if amount > 1e-4}
    assert not shown & {path for path, amount in amounts.items() if amount == 0}
    flags = Counter(one.name for band in bands_of(solved(name)) for one in band.blocks if one.role == "connector")
    assert set(flags.values()) <= {2}


@pytest.mark.parametrize("name", ["igcc", "mill_chp"])
def test_a_junction_has_its_name_beside_its_dot_and_its_inlets_point_at_it(name):
    root = drawn(diagram_svg, name)
    bands = bands_of(solved(name))
    junctions = [one for band in bands for one in band.blocks if one.role == "junction"]
    assert junctions
    for junction, disc in zip(junctions, with_role(root, "junction"), strict=True):
        dot = [fmean(axis) for axis in zip(*points(disc), strict=True)]
        labels = [one for one in root.iter(f"{SVG}text") if junction.name.endswith(one.text)]
        assert min(dist(dot, (float(one.get("x")), float(one.get("y")))) for one in labels) < 12, junction.name
        for path in (line.path for band in bands for line in band.lines if line.end is junction):
            ends = [points(one)[-1] for one in with_role(root, "stream") if one[0].text == path]
            assert min(dist(dot, end) for end in ends) < 15, path


def test_a_junction_is_known_by_its_flag_and_not_by_its_name():
    class Tee(Splitter):
        pass

    plant = loop()
    plant.replace("split", Tee(fraction=0.5))
    plant.replace("heater", type("Mixer", (Heater,), {})(T="125 degC"))
    roles = {one.name: one.role for band in bands_of(unsolved(plant)) for one in band.blocks}
    assert (roles["split"], roles["heater"]) == ("junction", "unit")


def test_own_electricity_returns_from_the_bus_and_merged_units_are_named():
    result, energy = result_of("igcc"), energy_flows(solved("igcc"))
    used = [one for one in energy.flows if one.start == ".electricity" and one.name != "net electricity"]
    assert "gasifier" in [one.end for one in used]
    assert sum(one.power for one in used) == pytest.approx(result["parasitic_power"].to("W").magnitude)
    assert not [one for one in energy.flows if one.start == OUTSIDE and one.kind == "power"]
    shown = " ".join(texts(drawn(sankey_svg, "igcc")))
    assert "gas_cooler includes filter" in shown
    assert "Note 1: dryer includes" in shown


def test_the_main_path_reads_from_feed_to_stack_and_left_to_right():
    main = [line for band in bands_of(solved("gas_engine")) for line in band.lines if line.main]
    assert all(line.start.column < line.end.column for line in main)
    assert [line.end.name for line in main if line.end.role in ("unit", "junction")] == [
        *("reception", "screen", "dryer", "feeder", "drying", "pyrolysis", "oxidation", "reduction"),
        *("cyclone", "preheater", "cooler", "scrubber", "engine", "exhaust", "stack"),
    ]


def test_composites_and_sites_are_groups_and_kinds_of_stream_differ():
    root = drawn(diagram_svg, "igcc")
    assert len(with_role(root, "group")) == 3
    assert {"gasifier", "gas_turbine", "cycle"} <= set(texts(root))
    kinds = ("material", "heat", "work", "electricity")
    assert len({with_role(root, kind)[0].get("stroke-dasharray") for kind in kinds}) == 4
    assert len(with_role(drawn(diagram_svg, "pyrolysis_network"), "site")) == 2


def test_a_stream_between_sites_shows_what_one_copy_sends_and_what_one_gets():
    sent = result_of("pyrolysis_network")["haulage.outlet.mass_flow"].to("kg/h").magnitude
    lines = [
        one for band in bands_of(solved("pyrolysis_network")) for one in band.lines if one.path == "haulage.outlet"
    ]
    assert [line.label[1] for line in lines] == [f"{float(f'{one:.4g}'):,.0f} kg/h" for one in (sent, sent / 4)]


def test_labels_follow_the_display_units():
    result = solved_plant(loop().solve())
    assert {"125 °C", "3,600 kg/h", "7,200 kg/h", "104 kW"} <= set(texts(parsed(diagram_svg(result))))
    with displayed_in("us"):
        assert {"257 °F", "7,937 lb/h"} <= set(texts(parsed(diagram_svg(result))))
        assert "77 °F" in sankey_svg(result)


def test_a_tall_diagram_comes_as_sheets_that_hold_every_stream():
    sheets = [parsed(one) for one in diagram_sheets(solved("mill_chp"))]
    assert len(sheets) == 2
    assert all(float(one.get("height")) < 0.7 * float(one.get("width")) for one in sheets)
    whole = drawn(diagram_svg, "mill_chp")
    assert sum(len(with_role(one, "stream")) for one in sheets) == len(with_role(whole, "stream"))


@pytest.mark.parametrize("name", PLANTS)
def test_the_sankey_balances_at_every_node_and_agrees_with_the_summary(name):
    result, energy = result_of(name), energy_flows(solved(name))
    assert all(flow.power > 0 for flow in energy.flows)
    for node in energy.members:
        entering = sum(flow.power for flow in energy.flows if flow.end == node)
        assert sum(flow.power for flow in energy.flows if flow.start == node) == pytest.approx(entering, rel=1e-5)
    summary = {figure: one["value"] for figure, one in result.to_dict()["summary"].items()}
    for figure, flows in {
        "net_power": [flow.power for flow in energy.flows if flow.name == "net electricity"],
        "useful_heat": [flow.power for flow in energy.flows if flow.kind == "useful"],
        "fuel_input": [flow.lhv for flow in energy.flows if flow.start == OUTSIDE],
    }.items():
        assert sum(flows) == pytest.approx(max(summary.get(figure, 0), 0), rel=1e-6)


def test_ribbons_are_as_thick_as_their_flows():
    def thickness(name):
        shape = next(one for one in with_role(drawn(sankey_svg, "gas_engine"), "flow") if one[0].text.startswith(name))
        return points(shape)[-1][1] - points(shape)[0][1]

    result = result_of("gas_engine")
    share = (result["net_power"] / result["feed.outlet.lhv_flow"]).to("").magnitude
    assert thickness("net electricity") / thickness("feed") == pytest.approx(share, rel=0.01)


def test_a_plant_through_which_no_energy_passes_says_so():
    plant = Flowsheet("idle")
    plant.add("feed", GasSource(composition="nitrogen", flow="1 kg/s"))
    assert texts(parsed(sankey_svg(solved_plant(plant.solve())))) == [
        "No fuel, heat or power passes through this plant."
    ]
    assert "feed" in texts(parsed(diagram_svg(solved_plant(plant.solve()))))


def test_an_idle_unit_is_named_but_not_drawn():
    plant = loop()
    plant.add("spare_split", Splitter(fraction=0))
    plant.add("spare", Heater(T="200 degC"))
    plant.chain("split.rest", "spare_split", "spare")
    shown = texts(parsed(diagram_svg(solved_plant(plant.solve()))))
    assert "spare" not in shown
    assert "Idle, and left out: spare." in shown


def test_names_stay_text():
    result = solved_plant(loop(HOSTILE, HOSTILE).solve())
    for draw in (diagram_svg, sankey_svg):
        root = parsed(draw(result))
        assert root.get("aria-label").endswith(HOSTILE.replace("\x00", "\ufffd"))
        assert "".join(HOSTILE.replace("\x00", "\ufffd").split()) in "".join("".join(texts(root)).split())
        assert not [one for one in root.iter() if one.tag.endswith(("script", "}b"))]
    assert diagram_png(result).startswith(b"\x89PNG")
    empty = Flowsheet(HOSTILE)
    assert texts(parsed(diagram_svg(unsolved(empty))))[0].startswith(HOSTILE.replace("\x00", "\ufffd"))


def test_the_png_is_the_same_drawing_at_twice_the_size():
    png, root = diagram_png(unsolved(loop())), parsed(diagram_svg(unsolved(loop())))
    assert int.from_bytes(png[16:20]) == pytest.approx(2 * float(root.get("width")), abs=2)


def test_a_flowsheet_draws_itself_unsolved():
    assert {"feed", "mixer", "heater", "split"} <= set(texts(parsed(loop()._repr_svg_())))


def test_without_the_extra_a_notebook_gets_text_and_a_caller_the_remedy(monkeypatch):
    monkeypatch.setitem(sys.modules, "pygraphviz", None)
    assert loop()._repr_svg_() is None
    with pytest.raises(FlowsheetError, match=r"biomass-flowsheet\[report\]"):
        diagram_svg(unsolved(loop()))
