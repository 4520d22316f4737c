"""The nouns and events of the resource parameter service."""

from typing import Final

from sandbox.ercot.operation import OWN_PAGE, Operation, Service
from sandbox.ercot.parameters import query, submission
from sandbox.ercot.sequencing import PARAMETER_VALIDATION
from sandbox.world.registry import Role

SERVICE: Final = Service(
    {
        (verb, submission.NOUN): Operation(answer, OWN_PAGE, roles=(Role.QSE,))
        for verb, answer in (
            ("create", submission.submit),
            ("change", submission.submit),
            ("get", query.get),
            ("cancel", query.cancel),
        )
    },
    events={PARAMETER_VALIDATION.name: submission.run_validation},
    mrids={submission.NOUN: submission.get_mrid},
)
