# Save as .github/workflows/market-tests.yml, and keep the job that fits your client.
name: Market tests
on: [push, pull_request]

permissions:
  contents: read

env:
  # Fill in: the address of your clone of iso-sandbox, and a tag or a commit.
  SANDBOX_SOURCE: git+https://git.example.com/your-team/iso-sandbox.git@main

jobs:
  # The plugin starts and stops the server.
  pytest:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.12"
      - run: pip install "iso-sandbox @ $SANDBOX_SOURCE" pytest pytest-xdist
      # Install your own project here.
      - run: pytest -n auto --junitxml=report.xml

  any-language:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.12"
      - run: pip install "iso-sandbox @ $SANDBOX_SOURCE"
      - run: iso-sandbox serve --now 2026-03-02T08:00 --export-certs certs >sandbox.log 2>&1 &
      - run: curl -fs --retry 60 --retry-delay 1 --retry-connrefused http://127.0.0.1:8080/health
      # Replace these with your own tests, pointed at http://127.0.0.1:8080/NodalAPI/EWS/.
      - run: iso-sandbox submit offer.xml
      - run: iso-sandbox clock --until dam_results
      - run: iso-sandbox request get AwardSet
      - name: Show what the sandbox found
        if: failure()
        run: |
          cat sandbox.log
          curl -fs "http://127.0.0.1:8080/control/worlds/default/exchanges?with_findings=true"
