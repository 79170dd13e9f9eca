"""A slow line to a server on 127.0.0.1."""

import asyncio
import threading
from contextlib import contextmanager, suppress
from urllib.parse import urlparse


@contextmanager
def delayed(url, seconds):
    """Yields the URL of a relay that adds so many seconds to each round trip."""
    loop = asyncio.new_event_loop()

    async def carry(reader, writer):
        queue = asyncio.Queue()

        async def deliver():
            while (item := await queue.get())[1]:
                await asyncio.sleep(item[0] - loop.time())
                if not writer.is_closing():
                    writer.write(item[1])
            writer.close()

        delivering = loop.create_task(deliver())
        with suppress(OSError):
            while data := await reader.read(65536):
                queue.put_nowait((loop.time() + seconds / 2, data))
        queue.put_nowait((0, b""))
        await delivering

    async def connect(from_browser, to_browser):
        with suppress(OSError, asyncio.CancelledError):
            from_server, to_server = await asyncio.open_connection("127.0.0.1", urlparse(url).port)
            await asyncio.gather(carry(from_browser, to_server), carry(from_server, to_browser))

    async def close():
        relay.close()
        tasks = asyncio.all_tasks() - {asyncio.current_task()}
        for task in tasks:
            task.cancel()
        await asyncio.gather(*tasks, return_exceptions=True)

    thread = threading.Thread(target=loop.run_forever, daemon=True)
    thread.start()
    relay = asyncio.run_coroutine_threadsafe(asyncio.start_server(connect, "127.0.0.1", 0), loop).result()
    try:
        yield f"http://127.0.0.1:{relay.sockets[0].getsockname()[1]}"
    finally:
        asyncio.run_coroutine_threadsafe(close(), loop).result()
        loop.call_soon_threadsafe(loop.stop)
        thread.join()
        loop.close()
