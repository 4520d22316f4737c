"""CMRI's wire: operations, message styles, security and faults."""
