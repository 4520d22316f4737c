FROM python:3.13-slim AS build
WORKDIR /source
COPY pyproject.toml README.md LICENSE ./
COPY fixtures fixtures
COPY migrations migrations
COPY wsdl wsdl
COPY sandbox sandbox
RUN python -m venv /opt/iso-sandbox && /opt/iso-sandbox/bin/pip install --no-cache-dir --quiet '.[postgres]'

FROM python:3.13-slim
COPY --from=build /opt/iso-sandbox /opt/iso-sandbox
# A new volume takes its owner from the folder that it covers.
RUN install -d -o 10001 -g 10001 /data /certs
ENV PATH=/opt/iso-sandbox/bin:$PATH ISO_SANDBOX_HOST=0.0.0.0 ISO_SANDBOX_DATA=/data
USER 10001:10001
WORKDIR /data
VOLUME /data
EXPOSE 8080 8443
HEALTHCHECK --interval=5s --timeout=5s --start-period=30s \
    CMD ["python", "-c", "import http.client, os; \
server = http.client.HTTPConnection('127.0.0.1', int(os.getenv('ISO_SANDBOX_PORT') or 8080)); \
server.request('GET', '/health'); \
raise SystemExit(server.getresponse().status != 200)"]
ENTRYPOINT ["iso-sandbox"]
CMD ["serve"]
