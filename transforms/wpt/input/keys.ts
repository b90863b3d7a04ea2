/** eventSender's names for keys, and the code points by which WebDriver knows them. */
export const KEYS: Record<string, string> = {
  Backspace: '\uE003',
  '\b': '\uE003',
  Tab: '\uE004',
  '\t': '\uE004',
  Enter: '\uE006',
  '\n': '\uE006',
  '\r': '\uE006',
  Escape: '\uE00C',
  '\x1B': '\uE00C',
  PageUp: '\uE00E',
  PageDown: '\uE00F',
  End: '\uE010',
  Home: '\uE011',
  ArrowLeft: '\uE012',
  ArrowUp: '\uE013',
  ArrowRight: '\uE014',
  ArrowDown: '\uE015',
  Insert: '\uE016',
  Delete: '\uE017',
  ShiftLeft: '\uE008',
  ControlLeft: '\uE009',
  AltLeft: '\uE00A',
};

export const MODIFIERS: Record<string, string> = {
  shiftKey: '\uE008',
  ctrlKey: '\uE009',
  altKey: '\uE00A',
  metaKey: '\uE03D',
};

export function keyValueOf(name: string): string | undefined {
  return Object.hasOwn(KEYS, name) ? KEYS[name] : /^[ -~]$/.test(name) ? name : undefined;
}
