# `docker compose up`. See docs/docker.md.
name: iso-sandbox

services:
  sandbox:
    build: .
    ports: # The same inside and outside, so that the URLs it hands out work on both sides.
      - 127.0.0.1:${ISO_SANDBOX_PORT:-8080}:${ISO_SANDBOX_PORT:-8080}
      - 127.0.0.1:${ISO_SANDBOX_TLS_PORT:-8443}:${ISO_SANDBOX_TLS_PORT:-8443}
    volumes:
      - data:/data
    extra_hosts:
      - host.docker.internal:host-gateway # For a listener on the host.
    environment:
      ISO_SANDBOX_EXPORT_CERTS: /certs
      # Each of these is passed on if your shell or a .env file sets it.
      ISO_SANDBOX_PORT:
      ISO_SANDBOX_TLS_PORT:
      ISO_SANDBOX_PUBLIC_URL:
      ISO_SANDBOX_PUBLIC_SECURE_URL:
      ISO_SANDBOX_NAME:
      ISO_SANDBOX_OPEN_SOAP:
      ISO_SANDBOX_CONTROL_TOKEN:
      ISO_SANDBOX_MAX_BODY_MB:
      ISO_SANDBOX_MAX_WORLDS:
      ISO_SANDBOX_MAX_JUMP_DAYS:
      ISO_SANDBOX_JOURNAL_EXCHANGES:
      ISO_SANDBOX_JOURNAL_MB:
      ISO_SANDBOX_LOG_LEVEL:
      ISO_SANDBOX_LOG_FORMAT:
      ISO_SANDBOX_FIXTURE:
      ISO_SANDBOX_NOW:
      ISO_SANDBOX_LISTENER:
      ISO_SANDBOX_SPEED:
      ISO_SANDBOX_SEED:
      ISO_SANDBOX_EDITION:
      ISO_SANDBOX_VALIDATION_DELAY:
      ISO_SANDBOX_AUTO_REGISTER:
      ISO_SANDBOX_LENIENT:
      ISO_SANDBOX_SIGNATURES:
      ISO_SANDBOX_COMPRESS:
      ISO_SANDBOX_ROUTINE_NOTICES:
      ISO_SANDBOX_SCENARIO:
      ISO_SANDBOX_ANNOUNCE_ACCEPTANCE:
      ISO_SANDBOX_TRADE_REMINDER:
      ISO_SANDBOX_DELIVERY_ATTEMPTS:
      ISO_SANDBOX_DELIVERY_BACKOFF:
      ISO_SANDBOX_DELIVERY_TIMEOUT:
      ISO_SANDBOX_DELIVERY_ACTION:
      ISO_SANDBOX_PRIVATE:

volumes:
  data:
