"""However a sound file is damaged, the outcome is a model that can be written again, or our own error."""

import random
import warnings

from exchange_models import ABC, A, basic, data, fault_tree, gate, num, parameter, tag

from eosa.errors import AnalysisWarning, InputError
from faulttree.formats.openpsa import openpsa_text, read_openpsa
from faulttree.formats.openpsa.composing import xml_text
from faulttree.formats.xml import parse_xml

SOUND = f"""<opsa-mef name="m">
<define-initiating-event name="I" event-tree="E"><parameter name="p"/></define-initiating-event>
<define-initiating-event-group name="all"><initiating-event name="I"/></define-initiating-event-group>
<define-rule name="r"><set-house-event name="h"><constant value="true"/></set-house-event></define-rule>
<define-event-tree name="E"><label>x</label><define-functional-event name="F"/>
<define-sequence name="S"/><define-sequence name="T"><event-tree name="L"/></define-sequence>
<define-branch name="B"><block><rule name="r"/></block><sequence name="T"/></define-branch>
<initial-state><fork functional-event="F">
<path state="up"><collect-formula><not><gate name="g"/></not></collect-formula><sequence name="S"/></path>
<path state="down"><if><test-functional-event name="F" state="down"/>
<collect-expression>{num(0.5)}</collect-expression></if><branch name="B"/></path>
</fork></initial-state></define-event-tree>
<define-event-tree name="L"><define-sequence name="U"/>
<initial-state><collect-formula><gate name="g"/></collect-formula><sequence name="U"/></initial-state>
</define-event-tree>
<define-consequence name="C"><initiating-event name="I"/><sequence name="U"/></define-consequence>
<define-CCF-group name="G" model="MGL"><members><basic-event name="x"/><basic-event name="y"/></members>
<attributes><attribute name="faulttree-name" value="g 1"/></attributes>
<distribution><parameter name="p"/></distribution><factor level="2">{num(0.1)}</factor></define-CCF-group>
{fault_tree(gate("g", tag("atleast", A, tag("event", name="x"), tag("house-event", name="h"), min=2)))}
{data(parameter("p", tag("switch", tag("case", num(1), num(0.2)), tag("beta-deviate", num(1), num(2)))))}
{data(basic("z", tag("exponential", tag("parameter", name="p"), tag("system-mission-time"))))}
{ABC}</opsa-mef>"""


def damaged(rng):
    root, donors = parse_xml(SOUND), list(parse_xml(SOUND).walk())
    values = [
        "",
        "-1",
        "0",
        "1e308",
        "faulttree-no-name",
        "faulttree-end-states",
        "faulttree-frequency",
        "FT.g",
    ]
    values += [value for element in donors for value in element.attributes.values()]
    for _ in range(rng.randint(1, 2)):
        element = rng.choice(list(root.walk()))
        at, move = rng.randint(0, len(element.children)), rng.randrange(5)
        if move == 0:
            element.tag = rng.choice(donors).tag
        elif move == 1:
            element.attributes[rng.choice([*element.attributes, "name"])] = rng.choice(values)
        elif move == 2:
            element.attributes.clear()
        else:
            element.children[at : at + 1] = [parse_xml(xml_text(rng.choice(donors)))] * (move - 3)
    return xml_text(root)


def test_damaged_files(tmp_path):
    rng, path, outcomes = random.Random(0), tmp_path / "m.xml", []
    for _ in range(300):
        path.write_text(damaged(rng))
        with warnings.catch_warnings(action="ignore", category=AnalysisWarning):
            try:
                model = read_openpsa(path)
            except InputError as error:
                assert str(path) in error.place
                outcomes.append("refused")
                continue
            path.write_text(openpsa_text(model))
            assert list(read_openpsa(path).event_trees) == list(model.event_trees)
            outcomes.append("read")
    assert min(outcomes.count("read"), outcomes.count("refused")) > 20
