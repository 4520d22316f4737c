"""What every operator's gateway does alike, whatever its messages are."""
