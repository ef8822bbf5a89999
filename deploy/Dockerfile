# docker build -f deploy/Dockerfile -t takt .

FROM debian:12-slim AS build
WORKDIR /src
COPY . .
RUN ./dev package

FROM debian:12-slim
COPY --from=build /src/build/takt_*.deb /tmp/
RUN apt-get update \
    && apt-get install -y --no-install-recommends /tmp/takt_*.deb \
    && rm -rf /tmp/takt_*.deb /var/lib/apt/lists/* \
    && install -d -o 10001 -g 10001 /var/lib/takt
USER 10001:10001
VOLUME /var/lib/takt
EXPOSE 7411 7412
CMD ["takt", "--help"]
