"""An isolated market: clock, agenda, registry, outbox and journal."""
