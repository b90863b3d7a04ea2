// Runs inside the page, so that its errors, arrays and promises are the page's own. setting.ts has the format.
globalThis.installBrowser = (settingJson) => {
  const errorNamed = (name) =>
    name === 'TypeError' ? new TypeError('Illegal value') : new DOMException('The operation failed', name);

  function send(signals, deliver) {
    for (const signal of signals) {
      if (signal.when === 'now') deliver(signal);
      else if (signal.when === 'microtask') Promise.resolve().then(() => guarded(() => deliver(signal)));
      else setTimeout(deliver, signal.when, signal);
    }
  }

  // A browser reports what a callback throws. The caller never sees it.
  function guarded(run) {
    try {
      run();
    } catch (error) {
      globalThis.reportError(error);
    }
  }

  const callBack = (signals, onSuccess, onError) =>
    send(signals, ({ type, item }) =>
      guarded(() => (type === 'error' ? onError?.(errorNamed('AbortError')) : onSuccess(item))),
    );

  const members = {
    value: (value) => value,
    outcomes: (outcomes) => () => {
      const outcome = outcomes.length > 1 ? outcomes.shift() : outcomes[0];
      if (outcome.throws) throw errorNamed(outcome.throws);
      return outcome.returns;
    },
    fires(signals) {
      const target = new EventTarget();
      for (const type of new Set(signals.map((signal) => signal.type)))
        target.addEventListener(type, (event) => target[`on${type}`]?.(event));
      target.start = () =>
        send(signals, ({ type, item }) => target.dispatchEvent(Object.assign(new Event(type), { item })));
      return target;
    },
    callsBack: (signals) => (onSuccess, onError) => callBack(signals, onSuccess, onError),
    settles: (signals) => () => new Promise((resolve, reject) => callBack(signals, resolve, reject)),
    becomes: (signals) => ({
      state: 'idle',
      start() {
        this.state = 'pending';
        send(signals, ({ type }) => (this.state = type));
      },
    }),
  };

  globalThis.browser = {};
  for (const [name, behaviour] of Object.entries(JSON.parse(settingJson))) {
    const [[kind, detail]] = Object.entries(behaviour);
    globalThis.browser[name] = members[kind](detail);
  }
};
