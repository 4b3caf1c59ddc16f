module Routes = Routes
