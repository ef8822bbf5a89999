# docker compose -f deploy/compose.yaml up --build --scale worker=3
#
# There is no TLS and no token, so the ports are published on loopback only.

name: takt

x-takt: &takt
  image: takt
  build:
    context: ..
    dockerfile: deploy/Dockerfile
  restart: unless-stopped
  read_only: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]

services:
  coordinator:
    <<: *takt
    command:
      - taktd
      - --listen=0.0.0.0:7411
      - --http=0.0.0.0:7412
      - --data-dir=/var/lib/takt
      - --insecure
    ports: ["127.0.0.1:7411:7411", "127.0.0.1:7412:7412"]
    tmpfs: [/tmp]
    volumes: ["jobs:/var/lib/takt"]
    healthcheck:
      test: [CMD, takt, workers]
      interval: 10s
  worker:
    <<: *takt
    command: [takt-worker, "--coordinator=coordinator:7411"]
    cpus: 2
    mem_limit: 4g
    depends_on: [coordinator]

volumes:
  jobs:
