import json
import os
import sys
from urllib.error import HTTPError
from urllib.request import Request, urlopen

body = {"method": "sms", "user": {"phone": "+12025550143"}, "message": "Your order has shipped"}
request = Request(
    os.environ.get("NOTIFY_URL", "http://localhost:3000") + "/notify",
    data=json.dumps(body).encode(),
    headers={
        "Authorization": "Bearer " + os.environ.get("NOTIFY_API_KEY", ""),
        "Content-Type": "application/json",
        "Idempotency-Key": "order-1042-shipped-sms",
        "Prefer": "wait=10",
    },
)

try:
    with urlopen(request, timeout=20) as response:
        notification = json.load(response)
    print(notification["id"], notification["status"])
except HTTPError as error:
    problem = json.load(error)
    sys.exit(f"{problem['code']}: {problem['detail']}")
