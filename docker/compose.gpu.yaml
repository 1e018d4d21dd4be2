# docker compose -f docker/compose.yaml -f docker/compose.gpu.yaml up --build
x-gpu: &gpu
  image: mva-agent:cuda
  deploy:
    resources:
      reservations:
        devices:
          - {driver: nvidia, count: 1, capabilities: [gpu]}

services:
  prepare:
    image: mva-agent:cuda
    build:
      context: ..
      args: {FLAVOUR: cuda}
  node1: *gpu
  node2: *gpu
  node3: *gpu
  launcher:
    image: mva-agent:cuda
