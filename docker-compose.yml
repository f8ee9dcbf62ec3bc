# Weighpoint on PostgreSQL, for a proxy on this host to put HTTPS in front of. See docs/hosting.md.
name: weighpoint

services:
  app:
    build: .
    command: ["weighpoint", "serve", "--host", "0.0.0.0", "--workers", "${WEIGHPOINT_WORKERS:-2}"]
    environment:
      WEIGHPOINT_DATABASE_URL: postgresql://weighpoint@database/weighpoint
      # Apart from the address, so that it may hold any character.
      PGPASSWORD: ${POSTGRES_PASSWORD:?Set POSTGRES_PASSWORD in .env to a long random value}
      WEIGHPOINT_PUBLIC_URL: ${WEIGHPOINT_PUBLIC_URL:?Set WEIGHPOINT_PUBLIC_URL in .env to the address of the site}
      # A proxy on this host arrives from the gateway of the network below.
      WEIGHPOINT_TRUSTED_PROXIES: ${WEIGHPOINT_TRUSTED_PROXIES:-172.29.86.1}
      WEIGHPOINT_SECURE_COOKIES: ${WEIGHPOINT_SECURE_COOKIES:-}
      WEIGHPOINT_METRICS_TOKEN: ${WEIGHPOINT_METRICS_TOKEN:-}
      WEIGHPOINT_LOG_LEVEL: ${WEIGHPOINT_LOG_LEVEL:-}
      WEIGHPOINT_DATABASE_CONNECTIONS: ${WEIGHPOINT_DATABASE_CONNECTIONS:-}
      WEIGHPOINT_SOLVE_SECONDS: ${WEIGHPOINT_SOLVE_SECONDS:-}
      WEIGHPOINT_SLOW_SOLVES: ${WEIGHPOINT_SLOW_SOLVES:-}
      WEIGHPOINT_TILE_URL: ${WEIGHPOINT_TILE_URL:-}
      WEIGHPOINT_TILE_CREDIT: ${WEIGHPOINT_TILE_CREDIT:-}
    ports:
      - "127.0.0.1:8000:8000"
    depends_on:
      database:
        condition: service_healthy
    init: true
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]
    ulimits:
      nofile: 65536
    stop_grace_period: 30s
    restart: unless-stopped
    logging: &logging
      driver: local # It rotates, so that logs cannot fill the disk.

  database:
    image: postgres:17
    environment:
      POSTGRES_USER: weighpoint
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?Set POSTGRES_PASSWORD in .env to a long random value}
    volumes:
      - database:/var/lib/postgresql/data
    healthcheck:
      # Over TCP, since the server that first sets the database up listens only on a socket.
      test: ["CMD", "pg_isready", "--host", "127.0.0.1", "--username", "weighpoint"]
      interval: 5s
      timeout: 5s
      retries: 12
    shm_size: 256mb
    stop_grace_period: 1m
    restart: unless-stopped
    logging: *logging

volumes:
  database:

networks:
  default:
    ipam:
      config:
        - subnet: 172.29.86.0/24
          gateway: 172.29.86.1
