// Blobs that outlive a reload. They are too large for session storage, so they go to IndexedDB.

interface Stored {
  blob: Blob
  savedAt: number
}

const STORE = 'ciphertexts'
/** Nothing tells the page that a tab has closed, so what it left behind goes by its age. */
const KEEP_MS = 7 * 86_400_000

function withStore<Result>(use: (store: IDBObjectStore) => IDBRequest<Result>): Promise<Result> {
  return new Promise((resolve, reject) => {
    const opening = indexedDB.open('readonce')
    opening.onupgradeneeded = () => opening.result.createObjectStore(STORE).createIndex('age', 'savedAt')
    opening.onerror = () => reject(opening.error)
    opening.onsuccess = () => {
      try {
        const transaction = opening.result.transaction(STORE, 'readwrite')
        const request = use(transaction.objectStore(STORE))
        transaction.oncomplete = () => resolve(request.result)
        transaction.onabort = () => reject(transaction.error)
      } catch (error) {
        reject(error)
      } finally {
        opening.result.close()
      }
    }
  })
}

export async function putBlob(name: string, blob: Blob): Promise<void> {
  await withStore((store) => {
    const old = store.index('age').getAllKeys(IDBKeyRange.upperBound(Date.now() - KEEP_MS))
    old.onsuccess = () => old.result.forEach((key) => store.delete(key))
    return store.put({ blob, savedAt: Date.now() } satisfies Stored, name)
  })
}

export async function getBlob(name: string): Promise<Blob | undefined> {
  return (await withStore<Stored | undefined>((store) => store.get(name)))?.blob
}

export async function deleteBlob(name: string): Promise<void> {
  await withStore((store) => store.delete(name))
}
