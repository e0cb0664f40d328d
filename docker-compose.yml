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
    volumes:
      - dataset:/data:ro
    ports:
      - 127.0.0.1:5000:5000
    depends_on:
      preprocess:
        condition: service_completed_successfully
      redis:
        condition: service_started
    restart: unless-stopped

  redis:
    image: redis:8-alpine
    user: redis
    command: [redis-server, --save, "", --maxmemory, 256mb, --maxmemory-policy, allkeys-lru]
    mem_limit: 384m
    restart: unless-stopped

volumes:
  dataset:
