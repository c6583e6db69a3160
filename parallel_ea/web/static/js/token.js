// The server's token. Unlike a cookie, local storage belongs to one port. All its tabs share it.

/** Keeps the one that the address carries, and takes it out of the address. */
export function takeToken() {
  const token = new URLSearchParams(location.search).get("token");
  if (!token) return;
  localStorage.setItem("token", token);
  history.replaceState(null, "", location.pathname + location.hash);
}

export const authorization = () =>
  `Bearer ${encodeURIComponent(localStorage.getItem("token") ?? "")}`;
