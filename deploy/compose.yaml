# All services in one container, with NATS and PostgreSQL, on one machine: no standbys and no TLS.
# `--profile workstation` adds the web pages. The secrets come from deploy/.env: see docs/operations/install.md.
name: cornex

x-cornex: &cornex
  image: cornex:0.1.0
  healthcheck:
    test: [CMD, python, -c, "import urllib.request; urllib.request.urlopen('http://127.0.0.1:7411/ready')"]
    interval: 5s
    start_period: 1m
  read_only: true
  tmpfs: [/tmp]
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  stop_grace_period: 20s
  restart: unless-stopped

services:
  cornex:
    <<: *cornex
    build:
      context: ..
      dockerfile: deploy/Dockerfile
    command: [serve, registry, auctions, matching, clearing, settlement, fees, marketmakers]
    environment:
      CORNEX_DATABASE_URL: postgresql://cornex@postgresql/cornex_{service}
      PGPASSWORD: ${DATABASE_PASSWORD:?set it in deploy/.env}
      CORNEX_NATS_URL: nats://nats:4222
      CORNEX_NATS_USER: cornex
      CORNEX_NATS_PASSWORD: ${NATS_PASSWORD:?set it in deploy/.env}
      CORNEX_SIGNING_KEYS: '["${SIGNING_KEY:?set it in deploy/.env}"]'
      CORNEX_OPERATOR_PASSWORD: ${OPERATOR_PASSWORD:?set it in deploy/.env}
      CORNEX_VISITOR_KEY: # With no value here, it is set only if deploy/.env has it.
    ports:
      - 127.0.0.1:7410:7410
      - 127.0.0.1:7411:7411
    depends_on:
      nats: {condition: service_started}
      postgresql: {condition: service_healthy}

  workstation:
    <<: *cornex
    profiles: [workstation]
    pull_policy: never # The service above builds the image.
    command: [serve, workstation]
    environment:
      CORNEX_WORKSTATION_EXCHANGE: cornex:7410
      CORNEX_ALLOW_PLAINTEXT: "true" # Compose's network does not leave this machine.
      CORNEX_WORKSTATION_KEYS:
      CORNEX_VISITOR_KEY:
    ports:
      - 127.0.0.1:7480:7480
    depends_on:
      cornex: {condition: service_started}

  nats:
    image: nats:2.15-alpine
    command: [--config, /etc/nats/cornex.conf]
    # NATS parses these values, and without the inner quotes would read one that starts with a digit as a number.
    environment:
      NATS_PASSWORD: '"${NATS_PASSWORD:?set it in deploy/.env}"'
      NATS_PASSWORD_SUBSCRIBER: '"${NATS_PASSWORD_SUBSCRIBER:?set it in deploy/.env}"'
    volumes:
      - nats:/data
      - ./compose-nats.conf:/etc/nats/cornex.conf:ro
    restart: unless-stopped

  postgresql:
    image: postgres:17-bookworm
    environment:
      POSTGRES_USER: cornex
      POSTGRES_PASSWORD: ${DATABASE_PASSWORD:?set it in deploy/.env}
    volumes:
      - postgresql:/var/lib/postgresql/data
      - ./compose-databases.sql:/docker-entrypoint-initdb.d/databases.sql:ro
    # By TCP, because the server that makes the databases at the first start listens only on its socket.
    healthcheck:
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, cornex]
      interval: 2s
      start_period: 1m
    restart: unless-stopped

volumes:
  nats:
  postgresql:
