// Decodes the server's vector tiles (Mapbox Vector Tile 2.1), each of which has one layer.

export const POINT = 1;
export const POLYGON = 3;

const [VARINT, FIXED64, BYTES] = [0, 1, 2];
const [MOVE_TO, CLOSE_PATH] = [1, 7];
const utf8 = new TextDecoder();

/** Reads one Protocol Buffers message. */
class Message {
  constructor(bytes) {
    this.bytes = bytes;
    this.at = 0;
  }

  get done() {
    return this.at >= this.bytes.length;
  }

  /** A number, or a BigInt if it is too long for one. */
  varint() {
    const start = this.at;
    let value = 0;
    for (let scale = 1, more = true; more; scale *= 128) {
      const byte = this.bytes[this.at++];
      value += (byte & 127) * scale;
      more = byte >= 128;
    }
    if (Number.isSafeInteger(value)) return value;
    return this.bytes
      .subarray(start, this.at)
      .reduceRight((sum, byte) => sum * 128n + BigInt(byte & 127), 0n);
  }

  take(length) {
    this.at += length;
    return this.bytes.subarray(this.at - length, this.at);
  }

  /** The values of the fields, as a list for each field number. */
  fields() {
    const found = [];
    while (!this.done) {
      const key = this.varint();
      const type = key & 7;
      const value =
        type === VARINT
          ? this.varint()
          : this.take(type === BYTES ? this.varint() : type === FIXED64 ? 8 : 4);
      found[key >> 3] ??= [];
      found[key >> 3].push(value);
    }
    return found;
  }
}

function decodeValue(bytes) {
  const { 1: text, 3: real, 5: natural, 6: negative, 7: truth } = new Message(bytes).fields();
  if (text) return utf8.decode(text[0]);
  if (real) return new DataView(real[0].buffer, real[0].byteOffset).getFloat64(0, true);
  if (negative) return -(Number(negative[0]) + 1) / 2;
  return truth ? truth[0] === 1 : Number(natural[0]);
}

/** Each point, line or ring as a flat list of x and y, scaled. */
function decodeParts(bytes, scale) {
  const commands = new Message(bytes);
  const step = () => {
    const zigzag = commands.varint();
    return (zigzag >>> 1) ^ -(zigzag & 1);
  };
  const parts = [];
  let [x, y] = [0, 0];
  while (!commands.done) {
    const word = commands.varint();
    for (let left = (word & 7) === CLOSE_PATH ? 0 : word >>> 3; left > 0; left--) {
      if ((word & 7) === MOVE_TO) parts.push([]);
      x += step();
      y += step();
      parts.at(-1).push(x * scale, y * scale);
    }
  }
  return parts;
}

/**
 * The features of a tile, with coordinates in pixels of a tile `size` wide. The page asks for at most one
 * attribute, which is each feature's `value`.
 */
export function decodeTile(buffer, size) {
  const { 3: layers } = new Message(new Uint8Array(buffer)).fields();
  if (!layers) return [];
  const { 2: features, 4: encodedValues = [], 5: extent } = new Message(layers[0]).fields();
  const values = encodedValues.map(decodeValue);
  return features.map((bytes) => {
    const { 1: id, 2: tags, 3: type, 4: geometry } = new Message(bytes).fields();
    // The first field is number 0, which takes one byte.
    const value = tags ? values[new Message(tags[0].subarray(1)).varint()] : null;
    return { id: id?.[0], type: type[0], value, parts: decodeParts(geometry[0], size / extent[0]) };
  });
}
