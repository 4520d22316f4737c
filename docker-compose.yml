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
    environment: &settings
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

  # `docker compose --profile replicas up balancer`: the same service, from replicas on PostgreSQL.
  balancer:
    profiles: [replicas]
    image: haproxy:3.2-alpine
    ports:
      - 127.0.0.1:9080:9080
      - 127.0.0.1:9443:9443
    configs:
      - source: balancer
        target: /usr/local/etc/haproxy/haproxy.cfg
    depends_on:
      replica:
        condition: service_healthy

  replica:
    profiles: [replicas]
    build: .
    deploy:
      replicas: 3
    restart: unless-stopped
    extra_hosts:
      - host.docker.internal:host-gateway
    environment:
      <<: *settings
      ISO_SANDBOX_PORT: 9080
      ISO_SANDBOX_TLS_PORT: 9443
      ISO_SANDBOX_NAME: balancer ${ISO_SANDBOX_NAME:-}
      ISO_SANDBOX_DATABASE: postgresql://sandbox@postgres/sandbox
      PGPASSWORD: ${POSTGRES_PASSWORD:-sandbox}
    depends_on:
      postgres:
        condition: service_healthy

  postgres: # It holds the CA's key, and publishes no port.
    profiles: [replicas]
    image: postgres:17-alpine
    command: [postgres, -c, max_connections=300] # A replica opens up to 25.
    environment:
      POSTGRES_USER: sandbox
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:-sandbox}
    volumes:
      - postgres:/var/lib/postgresql/data
    healthcheck:
      test: [CMD, pg_isready, -h, 127.0.0.1, -U, sandbox]
      interval: 2s
      retries: 30

configs:
  balancer:
    # Plain TCP, so that the client's certificate reaches the replica.
    content: |
      global
        maxconn 4000
      resolvers docker
        parse-resolv-conf
      defaults
        mode tcp
        balance leastconn
        option redispatch
        option httpchk GET /health
        timeout connect 2s
        timeout client 10m
        timeout server 10m
      listen open
        bind :9080
        server-template replica 10 replica:9080 check resolvers docker init-addr libc,none
      listen secure
        bind :9443
        server-template replica 10 replica:9443 check port 9080 resolvers docker init-addr libc,none

volumes:
  data:
  postgres:
