"""A new Superset with its own metadata, called through the REST API that its pages use."""

import os
import secrets
import subprocess

import pytest

CONFIG = """
WTF_CSRF_ENABLED = False
TALISMAN_ENABLED = False
DB_POLL_INTERVAL_SECONDS = {"hive": 0.1}
TIME_GRAIN_ADDON_EXPRESSIONS = {"hive": {"P1W": "date_trunc('week', {col})"}}
"""


class Api:
    def __init__(self, client, password):
        self.client = client
        login = self.post("security/login", username="ann", password=password, provider="db")
        client.environ_base["HTTP_AUTHORIZATION"] = f"Bearer {login['access_token']}"

    def get(self, path, **query):
        return self._json(self.client.get(f"/api/v1/{path}", query_string=query))

    def post(self, path, status=None, **body):
        return self._json(self.client.post(f"/api/v1/{path}", json=body), status)

    def delete(self, path):
        return self._json(self.client.delete(f"/api/v1/{path}"))

    @staticmethod
    def _json(response, status=None):
        assert response.status_code in ([status] if status else [200, 201]), response.text
        return response.json


@pytest.fixture(scope="session")
def api(tmp_path_factory):
    home = tmp_path_factory.mktemp("superset")
    config = home / "superset_config.py"
    config.write_text(CONFIG)
    os.environ["SUPERSET_HOME"] = str(home)
    os.environ["SUPERSET_CONFIG_PATH"] = str(config)
    os.environ["SUPERSET_SECRET_KEY"] = secrets.token_hex()
    os.environ["FLASK_APP"] = "superset"
    subprocess.run(["superset", "db", "upgrade"], cwd=home, check=True)

    # Superset reads its environment when it is imported.
    from superset.app import create_app

    app = create_app()
    password = secrets.token_hex()
    with app.app_context():
        security = app.appbuilder.sm
        app.appbuilder.add_permissions(update_perms=True)
        security.sync_role_definitions()
        security.add_user("ann", "A", "N", "ann@example.com", security.find_role("Admin"), password)
    return Api(app.test_client(), password)
