ARG BASE=python:3.12-slim

FROM $BASE AS wheels
ARG EXTRAS=
COPY pyproject.toml constraints.txt README.md LICENSE /source/
COPY arcway /source/arcway
COPY config /source/config
COPY preprocessing /source/preprocessing
COPY service /source/service
RUN python -m venv /opt/arcway \
    && /opt/arcway/bin/pip install --no-cache-dir --only-binary :all: \
        --constraint /source/constraints.txt "/source${EXTRAS:+[$EXTRAS]}"

FROM $BASE
# Osmium's wheel needs the system's XML parser.
RUN apt-get update \
    && apt-get install --yes --no-install-recommends libexpat1 \
    && rm -r /var/lib/apt/lists \
    && useradd --uid 10001 arcway \
    && install --directory --owner arcway /data /cache
COPY --from=wheels /opt/arcway /opt/arcway
COPY docker/compile_kernels.py docker/health_check.py /opt/arcway/
ENV PATH=/opt/arcway/bin:$PATH ARCWAY_CACHE_DIR=/cache ARCWAY_HOST=0.0.0.0
USER 10001
# Kernels are made for this class of processor. On another, they compile before the port opens.
RUN python /opt/arcway/compile_kernels.py
EXPOSE 5000
HEALTHCHECK --interval=10s --timeout=5s --start-period=180s CMD ["python", "/opt/arcway/health_check.py"]
ENTRYPOINT ["arcway"]
CMD ["serve", "/data"]
