"""What every request passes: envelope, security, schema, identity; then its handler."""
