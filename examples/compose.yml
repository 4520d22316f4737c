# A sandbox, a listener and a client: `docker compose -f examples/compose.yml up`.
name: iso-sandbox-example

services:
  sandbox:
    build: ..
    environment:
      # Written before the health check passes.
      ISO_SANDBOX_EXPORT_CERTS: /certs
      ISO_SANDBOX_LISTENER: QALPHA=http://listener:9000/
      ISO_SANDBOX_SIGNATURES: production
    volumes:
      - certs:/certs

  listener:
    build: python
    command: python listener.py --host 0.0.0.0 --certs /certs
    init: true # Or it would ignore the signal to stop.
    volumes:
      - certs:/certs:ro
    depends_on:
      sandbox:
        condition: service_healthy

  client:
    build: python
    command: python client.py https://sandbox:8443/NodalAPI/EWS/ /certs
    volumes:
      - certs:/certs:ro
    depends_on:
      sandbox:
        condition: service_healthy
      listener:
        condition: service_started

volumes:
  certs:
