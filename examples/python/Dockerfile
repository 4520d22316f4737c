FROM python:3.13-slim
WORKDIR /example
COPY requirements.txt ./
RUN pip install --no-cache-dir --quiet --root-user-action ignore -r requirements.txt
COPY client.py listener.py verification.py ./
# The sandbox's own user, who alone can read the keys that it exports.
USER 10001:10001
