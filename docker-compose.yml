# Builds a map and serves it on 127.0.0.1:5000. Without MAP it takes the bundled sample:
#
#     MAP=./maps/porto.osm.pbf docker compose up
x-arcway: &arcway
  build:
    context: .
    dockerfile: docker/Dockerfile
  cap_drop: [ALL]

services:
  preprocess:
    <<: *arcway
    command: [build, /map, --output, /data]
    volumes:
      - ${MAP:-./arcway/sample/helsinki.osm.pbf}:/map:ro
      - dataset:/data

  arcway:
    <<: *arcway
    command: [serve, /data]
    environment:
      ARCWAY_REDIS: redis://redis:6379
      ARCWAY_PROXIES: "1"
    volumes:
      - dataset:/data:ro
    deploy:
      replicas: 2 # they hold no state, so there can be any number
    stop_grace_period: 35s # for the requests in flight
    depends_on:
      preprocess:
        condition: service_completed_successfully
      redis:
        condition: service_started
    restart: unless-stopped

  proxy:
    image: nginxinc/nginx-unprivileged:stable-alpine
    volumes:
      - ./docker/nginx.conf:/etc/nginx/conf.d/default.conf:ro
    ports:
      - 127.0.0.1:5000:8080
    depends_on:
      arcway:
        condition: service_healthy
    restart: unless-stopped

  redis:
    image: redis:8-alpine
    user: redis
    command: [redis-server, --save, "", --maxmemory, 256mb, --maxmemory-policy, allkeys-lru]
    mem_limit: 384m
    restart: unless-stopped

volumes:
  dataset:
