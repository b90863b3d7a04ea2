// An action is a call or a write that could set off a callback there and then, such as `box.click()`.

/** Functions of the browser's and the language's that only look, or make something new. */
const ONLY_READS = new RegExp(
  '^(' +
    [
      '(get|query|has|is|to|create|clone|compare|parse|encode|decode|unescape|escape|lookup)([A-Z]\\w*)?',
      '(add|remove)EventListener|(clear|cancel)\\w+|contains|matches|item|namedItem|elementFromPoint',
      'indexOf|lastIndexOf|includes|startsWith|endsWith|charAt|charCodeAt|substr|substring|slice|split|trim|replace',
      'concat|join|match|test|keys|values|entries|stringify|valueOf|String|Number|Boolean|RegExp|Error|Event',
      'abs|floor|ceil|round|min|max|pow|sqrt|\\w+Array|childAtIndex|accessibleElementById|shadowRoot|elementAtPoint',
    ].join('|') +
    ')$',
);

/** `navigator.geolocation.getCurrentPosition(f)` has the name of a read, so any function among the arguments counts. */
export function isAction(name: string, takesFunction: boolean): boolean {
  return takesFunction ? !name.endsWith('EventListener') : !ONLY_READS.test(name);
}

/** Whether a string of code has a call that is an action. */
export function spellsAction(code: string): boolean {
  return code.includes('(') && (code.match(/[\w$]+(?=\s*\()/g) ?? []).some((name) => isAction(name, false));
}
