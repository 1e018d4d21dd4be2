# From the project's root: docker build -f docker/Dockerfile [--build-arg FLAVOUR=cuda] -t mva-agent .
ARG FLAVOUR=cpu

FROM debian:12-slim AS toolchain-cpu
ENV MVA_CUDA=OFF

# Only the compiler is taken from NVIDIA's image. The CUDA runtime is linked statically, and the driver is the host's.
FROM nvidia/cuda:13.0.0-devel-ubuntu22.04 AS toolkit
FROM debian:12-slim AS toolchain-cuda
COPY --from=toolkit /usr/local/cuda-13.0 /usr/local/cuda
ENV MVA_CUDA=ON

FROM toolchain-${FLAVOUR} AS build
COPY . /source
WORKDIR /source
RUN scripts/build -DMVA_CUDA=${MVA_CUDA} \
 && apt-get install -y --no-install-recommends dpkg-dev file \
 && cpack --config build/CPackConfig.cmake -B /package

FROM debian:12-slim
COPY --from=build /package/*.deb /tmp/
RUN apt-get update \
 && apt-get install -y --no-install-recommends /tmp/*.deb openssh-server openssh-client \
 && rm -rf /var/lib/apt/lists/* /tmp/*.deb /etc/ssh/ssh_host_* \
 && useradd --create-home --uid 1000 --shell /bin/bash mva \
 && install -d -o mva /keys /problem /shares /shares/node1 /shares/node2 /shares/node3
COPY docker/mva-prepare docker/mva-node docker/mva-launch /usr/local/bin/
USER mva
WORKDIR /home/mva
CMD ["mva-agent", "--help"]
