import gc

# SQLAlchemy leaves some impyla cursors open. One that is collected during a call on its
# connection makes a call of its own, takes the other's reply, and hangs the client.
gc.disable()
