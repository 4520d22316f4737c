"""Random markets, each cleared once for all the tests of what holds in every market."""

from collections import Counter
from dataclasses import replace
from datetime import date
from typing import NamedTuple

import pytest

from sandbox.clearing.day_ahead import clear
from sandbox.clearing.model import (
    Case,
    Result,
    ServiceOffer,
)
from tests.clearing.markets import fixture_case
from tests.clearing.random_markets import random_offers, with_outages, with_services

HOURS = range(4)
MW = 0.06
CENTS = 0.02


class Market(NamedTuple):
    case: Case
    offers: list
    result: Result

    def of(self, kind):
        return [offer for offer in self.offers if isinstance(offer, kind)]

    def energy(self, offer):
        return [float(self.result.awards[offer.id, hour]) for hour in HOURS]

    def services(self, resource, hour):
        """MW of the resource's upward, downward and offline awards, and their tolerance."""
        offers = {offer.id: offer for offer in self.of(ServiceOffer) if offer.resource == resource}
        totals, tolerance = Counter(), MW
        for key, mw in self.result.service_awards.items():
            if key.offer in offers and key.hour == hour and mw:
                kind = "off" if offers[key.offer].offline else "Down" in key.service
                totals[kind] += float(mw)
                tolerance += MW
        return totals[False], totals[True], totals["off"], tolerance


@pytest.fixture(scope="package", params=range(12))
def market(request):
    seed = request.param
    case = fixture_case("pjm5" if seed % 3 == 0 else "default", date(2026, 7, 3), seed)
    case = replace(case, hours=case.hours[5 * (seed % 4) :][: len(HOURS)])
    case = with_services(case, mw=(60, 250, 600, 150)[seed % 4])
    case = with_outages(seed, case) if seed % 2 else case
    offers = random_offers(seed, case)
    return Market(case, offers, clear(case, offers))
