# docker compose -f docker/compose.yaml up --build
# Three nodes solve a grid of 96 radars, or MVA_PROBLEM from the folder MVA_DATA. Each sees only the skeleton and its own
# agents' files, and can write no key but its own. See docs/compose.md.
x-image: &image
  image: mva-agent:${MVA_FLAVOUR:-cpu}
  pull_policy: never  # prepare builds it
  init: true
  networks: [cluster]

x-node: &node
  <<: *image
  command: [mva-node]
  environment:
    MVA_KEEP_NODES: ${MVA_KEEP_NODES:-}
  depends_on:
    prepare: {condition: service_completed_successfully}

# By this, the launcher can tell that an old container has prepared another job.
x-job: &job "${MVA_DATA:-}|${MVA_PROBLEM:-}|${MVA_OPTIONS:-}"

services:
  prepare:
    <<: *image
    build:
      context: ..
      dockerfile: docker/Dockerfile
      args:
        FLAVOUR: ${MVA_FLAVOUR:-cpu}
    command: [mva-prepare, node1, node2, node3]
    environment:
      MVA_DATA: ${MVA_DATA:-../configs}
      MVA_PROBLEM: ${MVA_PROBLEM:-}
      MVA_OPTIONS: ${MVA_OPTIONS:-}
      MVA_JOB: *job
    volumes:
      - ${MVA_DATA:-../configs}:/data:ro
      - results:/results
      - launcher-key:/keys/launcher
      - node1:/shares/node1
      - node2:/shares/node2
      - node3:/shares/node3
      - node1-values:/values/node1
      - node2-values:/values/node2
      - node3-values:/values/node3
  node1:
    <<: *node
    hostname: node1
    volumes:
      - node1:/problem:ro
      - node1-values:/private
      - node1-key:/keys/node1
      - launcher-key:/keys/launcher:ro
      - results:/results  # it has rank 0
  node2:
    <<: *node
    hostname: node2
    volumes:
      - node2:/problem:ro
      - node2-values:/private
      - node2-key:/keys/node2
      - launcher-key:/keys/launcher:ro
  node3:
    <<: *node
    hostname: node3
    volumes:
      - node3:/problem:ro
      - node3-values:/private
      - node3-key:/keys/node3
      - launcher-key:/keys/launcher:ro
  launcher:
    <<: *image
    hostname: launcher
    command: [mva-launch]
    environment:
      MVA_NODES: node1 node2 node3
      MVA_KEEP_NODES: ${MVA_KEEP_NODES:-}
      MVA_JOB: *job
    volumes:
      - results:/results
      - launcher-key:/keys/launcher
      - node1-key:/keys/node1:ro
      - node2-key:/keys/node2:ro
      - node3-key:/keys/node3:ro
    depends_on:
      prepare: {condition: service_completed_successfully}  # even where nodes have been kept
      node1: {condition: service_started}
      node2: {condition: service_started}
      node3: {condition: service_started}

networks:
  cluster: {internal: true}

volumes:
  results:
  launcher-key:
  node1:
  node1-key:
  node1-values:
  node2:
  node2-key:
  node2-values:
  node3:
  node3-key:
  node3-values:
