"""Writes every certificate of a world to a folder, for a client in another container."""

from pathlib import Path

from sandbox.caiso.registry import coordinators
from sandbox.certificate_files import identity_files, trust_files, write_files
from sandbox.control.participants import as_coordinator
from sandbox.pki import Authority, Holder, Scope, bundles
from sandbox.world.world import World


def export_certificates(folder: Path, authority: Authority, world: World) -> None:
    with world.turn() as turn:
        scope = Scope(world.id, turn.settings.private)
        caiso = [as_coordinator(turn, name) for name in coordinators(turn)]
        everyone = [*turn.registry.participants.values(), *filter(None, caiso)]
    ca, signing = authority.ca_pem(), authority.signing_identity().certificate
    files = trust_files(ca, signing, bundles.trust_store(ca, signing))
    for participant in everyone:
        holder = Holder(participant.name, participant.duns, participant.first_user)
        identity = authority.participant_identity(scope, holder)
        bundle = bundles.pkcs12(identity, ca, holder.user_id)
        files |= identity_files(
            participant.name, identity.certificate, identity.private_key, bundle
        )
    write_files(folder, files)
