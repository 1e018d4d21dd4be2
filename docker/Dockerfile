# From the project's root: docker build -f docker/Dockerfile [--build-arg FLAVOUR=cuda] -t mva-agent .
# The classic builder builds every stage, so none may be for one flavour alone.
FROM debian:12-slim AS build
WORKDIR /source
COPY scripts/packages.sh scripts/
RUN bash -ec 'source scripts/packages.sh && install_missing "${build_packages[@]}" dpkg-dev file'
ARG FLAVOUR=cpu
COPY docker/install-toolchain docker/
RUN docker/install-toolchain "$FLAVOUR"
COPY . .
RUN scripts/build -DMVA_CUDA="$(test "$FLAVOUR" = cuda && echo ON || echo OFF)" \
 && cpack --config build/CPackConfig.cmake -B /package \
 && dpkg-deb --field /package/*.deb Depends >/package/depends

FROM debian:12-slim
# This list seldom changes with the sources, so the next layer stays cached.
COPY --from=build /package/depends /tmp/
RUN apt-get update \
 && apt-get satisfy -y --no-install-recommends "$(cat /tmp/depends)" openssh-server openssh-client \
 && rm -rf /var/lib/apt/lists/* /tmp/depends /etc/ssh/ssh_host_* \
 && useradd --create-home --uid 1000 --shell /bin/bash mva
# A new volume takes the owner of the folder that it is mounted on.
RUN install -d -o mva /problem /results /private /secret /keys /shares \
      /keys/launcher /keys/node1 /keys/node2 /keys/node3 /keys/bakery /keys/laundry /keys/mill \
      /shares/node1 /shares/node2 /shares/node3 \
      /values/node1 /values/node2 /values/node3
COPY --from=build /package/*.deb /tmp/
RUN dpkg --install /tmp/*.deb && rm /tmp/*.deb
COPY docker/mva-* /usr/local/bin/
# Containers may not read each other's processes, which Open MPI would try and complain of.
ENV OMPI_MCA_btl_vader_single_copy_mechanism=none
USER mva
WORKDIR /home/mva
CMD ["mva-agent", "--help"]
