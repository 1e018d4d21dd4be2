# docker compose -f docker/compose.parties.yaml up --build
# A bakery, a laundry and a mill plan a night on one connection to the grid, over TLS. Each sees only the agreement, its
# own file, its own private key and the public ones. See docs/compose.md.
x-party: &party
  image: mva-agent:cpu
  pull_policy: never  # bakery builds it
  init: true
  environment:
    # Addresses, since looking up the name of a container that has gone can block for seconds.
    MVA_PARTIES: >-
      bakery=${MVA_NETWORK:-10.213.47}.11
      laundry=${MVA_NETWORK:-10.213.47}.12
      mill=${MVA_NETWORK:-10.213.47}.13
    MVA_SECONDS: ${MVA_SECONDS:-}
    MVA_OPTIONS: ${MVA_OPTIONS:-}

services:
  bakery:
    <<: *party
    build:
      context: ..
      dockerfile: docker/Dockerfile
    command: [mva-party, bakery]
    networks:
      parties: {ipv4_address: "${MVA_NETWORK:-10.213.47}.11"}
    volumes:
      - ../configs/parties/agreement.yaml:/party/agreement.yaml:ro
      - ../configs/parties/bakery.yaml:/party/bakery.yaml:ro
      - bakery-secret:/secret
      - bakery-key:/keys/bakery
      - laundry-key:/keys/laundry:ro
      - mill-key:/keys/mill:ro
  laundry:
    <<: *party
    command: [mva-party, laundry]
    networks:
      parties: {ipv4_address: "${MVA_NETWORK:-10.213.47}.12"}
    volumes:
      - ../configs/parties/agreement.yaml:/party/agreement.yaml:ro
      - ../configs/parties/laundry.yaml:/party/laundry.yaml:ro
      - laundry-secret:/secret
      - bakery-key:/keys/bakery:ro
      - laundry-key:/keys/laundry
      - mill-key:/keys/mill:ro
  mill:
    <<: *party
    command: [mva-party, mill]
    networks:
      parties: {ipv4_address: "${MVA_NETWORK:-10.213.47}.13"}
    volumes:
      - ../configs/parties/agreement.yaml:/party/agreement.yaml:ro
      - ./mill.yaml:/party/mill.yaml:ro
      - mill-secret:/secret
      - bakery-key:/keys/bakery:ro
      - laundry-key:/keys/laundry:ro
      - mill-key:/keys/mill

networks:
  parties:
    internal: true
    ipam:
      config:
        - subnet: ${MVA_NETWORK:-10.213.47}.0/24

volumes:
  bakery-key:
  bakery-secret:
  laundry-key:
  laundry-secret:
  mill-key:
  mill-secret:
