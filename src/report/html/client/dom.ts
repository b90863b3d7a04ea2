export type Child = Node | string | false | null | undefined;

/** A string child becomes a text node, never markup. */
export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  className: string,
  ...children: Child[]
): HTMLElementTagNameMap[Tag] {
  const created = document.createElement(tag);
  if (className) created.className = className;
  for (const child of children) if (child) created.append(child);
  return created;
}

export function button(className: string, onPress: () => void, ...children: Child[]): HTMLButtonElement {
  const created = element('button', className, ...children);
  created.addEventListener('click', onPress);
  return created;
}

/** Renders one batch, then a button for the next, so that a huge test opens as quickly as a small one. */
export function appendInBatches<Item>(
  parent: HTMLElement,
  items: Item[],
  render: (item: Item) => Node,
  batchSize: number,
): void {
  const holder = element('div', 'batches');
  const more = button('more', showBatch);
  let shown = 0;

  function showBatch(): void {
    holder.append(...items.slice(shown, shown + batchSize).map(render));
    shown += batchSize;
    more.textContent = `Show more (${items.length - shown} left)`;
    more.hidden = shown >= items.length;
  }

  showBatch();
  parent.append(holder, more);
}
