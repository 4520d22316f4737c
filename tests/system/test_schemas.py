"""The system's schemas accept and refuse what ERCOT's do."""

from collections import Counter

import pytest
from lxml import etree

from sandbox.assets import asset_folder
from tests.schemas.documents import PROBES, XS, Grammar, all_codes, mutations
from tests.support.oracle import EDITIONS, EWS, OFFICIAL, needs_shared, official_schema
from tests.system.asking import NOON, get

pytestmark = [needs_shared, pytest.mark.parametrize("edition", EDITIONS)]

ROOTS = [
    *("LoadForecasts", "SystemLoad", "TotalLoad", "LoadRatioShares", "SystemParameters"),
    *("DynamicRatings", "WeatherInfos", "CompetitiveConstraints", "Buses", "Hubs", "Zones"),
]


class InformationGrammar(Grammar):
    def __init__(self, edition):
        super().__init__(edition, EWS)
        for path in (OFFICIAL / "ercot" / edition).glob("ErcotInformation*.xsd"):
            for node in etree.parse(path).getroot().iterchildren(f"{XS}*"):
                (self.roots if node.tag == f"{XS}element" else self._types)[node.get("name")] = node


def own_schema(edition):
    return etree.XMLSchema(file=str(asset_folder("wsdl") / "ercot" / f"system-{edition}.xsd"))


def test_each_single_change_gets_the_same_verdict(edition):
    grammar, official, own = (
        InformationGrammar(edition),
        official_schema(edition, EWS),
        own_schema(edition),
    )
    verdicts, done = Counter(), set()
    for root in ROOTS:
        for document, declared in grammar.documents(root):
            for number in document.iter("{*}elementTEID"):
                number.text = "1"
            official.assertValid(document)
            own.assertValid(document)
            for change in mutations(grammar, document, declared, done):
                verdicts[verdict := official.validate(document)] += 1
                assert own.validate(document) == verdict, f"{root}, {change}"
    assert min(verdicts[True], verdicts[False]) > 50


@pytest.mark.parametrize(
    ("noun", "file"), [("STWPF", "ErcotForecast.xsd"), ("STPPF", "ErcotSolarQSEForecast.xsd")]
)
def test_each_change_to_a_site_forecast_gets_the_same_verdict(make_world, edition, noun, file):
    official = etree.XMLSchema(file=str(OFFICIAL / "ercot" / edition / file))
    own, verdicts = own_schema(edition), Counter()
    [site] = payload = get(make_world(now=NOON), noun, EndTime=NOON)
    del site[3:]
    component = etree.fromstring(etree.tostring(site))
    component.tag = f"{{{EWS}}}Component"
    site.append(component)

    def compare(change):
        verdicts[verdict := official.validate(payload)] += 1
        assert own.validate(payload) == verdict, change

    for element in list(site.iterdescendants()):
        parent, original = element.getparent(), dict(element.attrib)
        for name in [*original, "height", "orientation", "other"]:
            for value in [*PROBES, *(all_codes() if name in ("type", "statistic") else ())]:
                element.set(name, value)
                compare((element.tag, name, value))
            del element.attrib[name]
            compare((element.tag, "without", name))
            element.attrib.update(original)
        index = parent.index(element)
        parent.remove(element)
        compare((element.tag, "dropped"))
        parent.insert(index, element)
    assert min(verdicts[True], verdicts[False]) > 50
