// Requests to the server.

/** Resolves to the response, or throws an Error with the server's description. */
export async function request(path, options = {}) {
  const response = await fetch(path, options).catch((error) => {
    throw error.name === "AbortError" ? error : new Error("The server does not answer. Is it still running?");
  });
  if (!response.ok) throw new Error((await response.json()).description);
  return response;
}

/** Integers that a double would change stay text, in browsers that show a number's source. */
export async function requestJson(path) {
  const keepDigits = (_key, value, { source } = {}) =>
    /^-?\d{16,}$/.test(source) && !Number.isSafeInteger(value) ? source : value;
  return JSON.parse(await (await request(path)).text(), keepDigits);
}
