// Calls to the server. Paths are relative, so the console also works behind a proxy's prefix.

const TOKEN = "iso-sandbox.token";

export class ApiError extends Error {
  /** `status` is 0 if the server did not answer. */
  constructor(status, message) {
    super(message);
    this.status = status;
  }
}

/** The token lasts as long as the tab. */
export const token = {
  get: () => sessionStorage.getItem(TOKEN),
  set: (value) => sessionStorage.setItem(TOKEN, value),
  forget: () => sessionStorage.removeItem(TOKEN),
};

export const worldPath = (name, rest = "") => `control/worlds/${encodeURIComponent(name)}${rest}`;

/** Leaves out what is empty. */
export function queryString(values = {}) {
  const given = Object.entries(values).filter(([, value]) => value != null && value !== "");
  return given.length ? `?${new URLSearchParams(given)}` : "";
}

export async function reach(url, options) {
  try {
    return await fetch(url, options);
  } catch (error) {
    throw error.name === "AbortError" ? error : new ApiError(0, "The server does not answer");
  }
}

/** A control call. Gives the response, or throws the cause of the refusal. */
export async function request(method, path, { query, body, signal } = {}) {
  const headers = token.get() ? { Authorization: `Bearer ${token.get()}` } : {};
  const options = { method, headers, signal, body: body && JSON.stringify(body) };
  const response = await reach(path + queryString(query), options);
  if (response.ok) return response;
  const refusal = await response.json().catch(() => null);
  throw new ApiError(response.status, refusal?.error ?? `HTTP ${response.status}`);
}

export async function call(method, path, options) {
  const response = await request(method, path, options);
  return response.status === 204 ? null : response.json();
}
