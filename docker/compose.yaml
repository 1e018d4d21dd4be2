# docker compose -f docker/compose.yaml up --build
# Three nodes solve a grid of 96 radars. Each sees only the skeleton and its own two agents' files.
x-image: &image
  image: mva-agent:${MVA_FLAVOUR:-cpu}
  pull_policy: never  # prepare builds it
  init: true
  networks: [cluster]

x-node: &node
  <<: *image
  command: [mva-node]
  depends_on:
    prepare: {condition: service_completed_successfully}

services:
  prepare:
    <<: *image
    build:
      context: ..
      dockerfile: docker/Dockerfile
      args:
        FLAVOUR: ${MVA_FLAVOUR:-cpu}
    command: [mva-prepare, node1, node2, node3]
    volumes: ["keys:/keys", "node1:/shares/node1", "node2:/shares/node2", "node3:/shares/node3"]
  node1:
    <<: *node
    hostname: node1
    volumes: ["keys:/keys", "node1:/problem:ro"]
  node2:
    <<: *node
    hostname: node2
    volumes: ["keys:/keys", "node2:/problem:ro"]
  node3:
    <<: *node
    hostname: node3
    volumes: ["keys:/keys", "node3:/problem:ro"]
  launcher:
    <<: *image
    hostname: launcher
    command: [mva-launch, /problem, --time-limit, 60s]
    environment:
      MVA_NODES: node1 node2 node3
    volumes: ["keys:/keys"]
    depends_on: [node1, node2, node3]

networks:
  cluster: {internal: true}

volumes:
  keys:
  node1:
  node2:
  node3:
